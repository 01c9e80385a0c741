"""Linear programs in exact fractions, by the two-phase simplex method with Bland's rule (Bland, 1977)."""

from fractions import Fraction


def minimum(cost, rows):
    """The least cost · x over x >= 0, and that x; or None if there is none. No cost is negative.

    `cost` is by variable. A row is (coefficients by variable, "=" or "<=" or ">=", a limit of zero or more).
    """
    number = {name: column for column, name in enumerate(cost)}
    table, basis, width = [], [], len(cost) + len(rows)
    for row, (coefficients, sense, limit) in enumerate(rows):
        cells = {number[name]: Fraction(each) for name, each in coefficients.items() if each}
        if sense != "=":
            cells[len(cost) + row] = Fraction(1 if sense == "<=" else -1)
        table.append(cells | {"limit": Fraction(limit)})
        basis.append(len(cost) + row if sense == "<=" else width + row)
    if _improve(table, basis, {column: Fraction(1) for column in basis if column >= width}) > 0:
        return None
    for row in range(len(table)):  # an artificial variable that is left at zero must not rise again
        if basis[row] >= width and (columns := [column for column in table[row] if column != "limit"]):
            _pivot(table, basis, row, min(columns), {})
    least = _improve(table, basis, {number[name]: each for name, each in cost.items()})
    values = {column: cells.get("limit", 0) for column, cells in zip(basis, table, strict=True)}
    return least, {name: values.get(column, 0) for name, column in number.items()}


def _improve(table, basis, cost):
    """An artificial variable has no column, so it never enters."""
    reduced = {column: each for column, each in cost.items() if column not in basis}
    for column, cells in zip(basis, table, strict=True):
        _subtract(reduced, {key: each for key, each in cells.items() if key != column}, cost.get(column, 0))
    while entering := [column for column, each in reduced.items() if column != "limit" and each < 0]:
        column = min(entering)
        rising = (row for row, cells in enumerate(table) if cells.get(column, 0) > 0)
        row = min(rising, key=lambda row: (table[row].get("limit", 0) / table[row][column], basis[row]))
        _pivot(table, basis, row, column, reduced)
    return -reduced.get("limit", 0)


def _pivot(table, basis, row, column, reduced):
    size = table[row][column]
    table[row], basis[row] = {key: each / size for key, each in table[row].items()}, column
    for cells in (*table[:row], *table[row + 1 :], reduced):
        _subtract(cells, table[row], cells.get(column, 0))


def _subtract(cells, others, times):
    for key, each in others.items() if times else ():
        if left := cells.pop(key, 0) - times * each:
            cells[key] = left
