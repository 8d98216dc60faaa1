"""`numbered_list`."""

from csr_exact.lotteries.lottery import Lottery
from csr_exact.lotteries.numbered import NumberedList, round_lottery


def numbered_list(lottery: Lottery, numbers: int = 1_000) -> NumberedList:
    """Round a lottery to a list of equally likely outcomes, so that one number can be drawn.

    Every outcome on the list is one of the lottery's. The chances move a little, and the result
    says by how much.

    Args:
        lottery: What `lottery` returned.
        numbers: How many outcomes the list is to have.

    Returns:
        A `NumberedList`.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1}, "outside": "none", "preferences": {"x": ["a"], "y": ["a"]}}
    >>> print(numbered_list(csr_exact.lottery(two), 10).note)
    The list has 10 outcomes, numbered 0 to 9. It gives exactly the same chances.
    """
    return round_lottery(lottery, numbers)
