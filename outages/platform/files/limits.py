"""How much one load may hold. Each limit is tested before the memory that it guards is spent."""

from dataclasses import dataclass

MEGABYTE = 2**20
LONGEST_LINE = MEGABYTE
MOST_CELLS = 20_000_000
"""In the rectangle that holds a sheet's values, since the whole of it is laid out in memory."""
MOST_SHRINKAGE = 400
"""Tables pack 10 to 50 times. A large file that packs far better is filler."""


class Unreadable(Exception):
    """The file is not a table at all, or breaks off, or is past a limit."""


class TooLarge(Unreadable):
    """The load stops here, with no look at further files."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    file_mb: int
    """Of one table, once unpacked."""
    total_mb: int
    rows: int
    files: int = 2000
    opens_any_workbook: bool = True
    """The sheets of .xlsb and .ods cannot be measured before they are laid out."""


COMMAND = Limits(file_mb=512, total_mb=2048, rows=40_000_000)
UPLOAD = Limits(file_mb=256, total_mb=512, rows=5_000_000, opens_any_workbook=False)


class Budget:
    """What is left of the limits, over all the files of a load."""

    def __init__(self, limits: Limits) -> None:
        self.limits, self.size, self.rows, self.files = limits, 0, 0, 0

    def check_size(self, size: int, packed_size: int | None = None) -> None:
        limits = self.limits
        if size > limits.file_mb * MEGABYTE:
            raise TooLarge(f"Unpacked, it is over the limit of {limits.file_mb:,} MB. Split it.")
        if self.size + size > limits.total_mb * MEGABYTE:
            raise TooLarge(
                f"Unpacked, the files are over the limit of {limits.total_mb:,} MB in all. "
                "Load fewer at a time."
            )
        if packed_size is not None and size > max(32 * MEGABYTE, MOST_SHRINKAGE * packed_size):
            raise TooLarge(
                f"It unpacks to over {MOST_SHRINKAGE} times its size, which is past the limit. "
                "If it is a real table, give it unpacked."
            )

    def check_rows(self, rows: int) -> None:
        if self.rows + rows > self.limits.rows:
            raise TooLarge(
                f"The load is over the limit of {self.limits.rows:,} rows. Load fewer at a time."
            )

    def spend(self, *, size: int = 0, rows: int = 0, files: int = 0) -> None:
        self.check_size(size)
        self.check_rows(rows)
        self.size, self.rows, self.files = self.size + size, self.rows + rows, self.files + files
        if self.files > self.limits.files:
            raise TooLarge(
                f"The load is over the limit of {self.limits.files:,} files. Load fewer at a time."
            )
