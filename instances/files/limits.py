"""How large an input may be. Each limit is checked before the memory is spent."""

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_CUSTOMERS

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE  # room for the largest matrix
MAX_TABLE_BYTES = 32 * MEGABYTE  # a table of stops, or a plan
MAX_JSON_BYTES = 64 * MEGABYTE
MAX_UNPACKED_BYTES = 64 * MEGABYTE  # of a workbook
MAX_MATRIX_CUSTOMERS = 5_000
MAX_ROWS = 1_100_000  # blank ones included; a full Excel sheet has 1,048,576
MAX_LINE_CHARACTERS = 1_000_000


def require_size(size: int, limit: int, what: str) -> None:
    """Refuse more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit // MEGABYTE} MB: "
            "remove what is not needed, or split the problem by region"
        )


def require_customers(customers: int) -> None:
    """Refuse more customers than an instance can have."""
    if customers > MAX_CUSTOMERS:
        raise InputError(
            f"there are more customers than the limit of {MAX_CUSTOMERS:,}: "
            "split the problem by region"
        )


def require_matrix(nodes: int) -> None:
    """Refuse a matrix that would not leave room to solve."""
    if nodes - 1 > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"this needs a distance matrix for {nodes - 1:,} customers, and the limit for a matrix "
            f"is {MAX_MATRIX_CUSTOMERS:,}: use x and y coordinates with --distance exact or round, "
            "or split the problem by region"
        )
