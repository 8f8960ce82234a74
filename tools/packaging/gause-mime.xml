<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gause">
    <comment>Gause file</comment>
    <sub-class-of type="text/plain"/>
    <icon name="gause"/>
    <glob pattern="*.gause"/>
  </mime-type>
</mime-info>
