"""Standard widgets, made in one line."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QToolButton


def flat_button(text: str, hint: str, action: Callable[[], object]) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(text)
    button.setToolTip(hint)
    button.clicked.connect(lambda: action())
    return button


def check_box(text: str, hint: str, action: Callable[[bool], object]) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(hint)
    box.clicked.connect(lambda: action(box.isChecked()))
    return box


def option_box(action: Callable[[str], object]) -> QComboBox:
    """A box for `offer` to fill. `action` gets the value of the option that the user picks."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMaxVisibleItems(25)
    box.activated.connect(lambda _: action(box.currentData()))
    return box


def offer(box: QComboBox, options: Sequence[tuple[str, str]], chosen: str) -> None:
    """Fill a box with (value, text) options, leaving it alone if it has them."""
    if [(box.itemData(i), box.itemText(i)) for i in range(box.count())] != list(options):
        box.clear()
        for value, text in options:
            box.addItem(text, value)
    box.setCurrentIndex(box.findData(chosen))
