import pytest

from engine.pictures.line_breaks import halves, pieces


def test_a_formula_is_broken_at_the_sign_nearest_its_middle():
    latex = r"\frac{dx}{dt} = a \, (1 - x) - \frac{b + c}{d} + \left( e - f \right)"
    first, second = halves(latex)
    assert first == r"\frac{dx}{dt} = a \, (1 - x)"
    assert second == r"\quad {} - \frac{b + c}{d} + \left( e - f \right)"
    assert halves(second)[1] == r"\quad {} + \left( e - f \right)"


@pytest.mark.parametrize(
    "latex",
    [
        r"\frac{dx}{dt} = x \left( 1 - \frac{x}{K} \right)",
        r"\frac{dx}{dt} = \begin{cases}a - b & \text{if } \, x < 1 \\ c - d\end{cases}",
        r"\frac{dx}{dt} = \left| a - b \right| \, \lfloor a + b \rfloor",
        r"\quad {} - a \, b",
    ],
)
def test_it_is_never_broken_within_brackets_or_before_its_first_term(latex):
    assert halves(latex) == ()


def test_as_a_last_resort_it_is_broken_between_cases_or_factors():
    cases = r"f = \begin{cases}a \, b & \text{if } \, x < 1 \\ 0 & \text{otherwise}\end{cases}"
    head, first, second = pieces(cases)
    assert (head, second) == ("f =", r"\quad {} 0, \quad \text{otherwise}")
    assert halves(first) == (r"\quad {} a \, b,", r"\quad {} \text{if } \, x < 1")
    assert pieces(halves(first)[1]) == ()
    product = r"\quad {} + K(a \, u) \, p(S \, u)"
    assert pieces(product) == (r"\quad {} + K(a \, u)", r"\quad {} \quad {} \times p(S \, u)")
