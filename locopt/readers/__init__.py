"""Users' files to tables and areas: one reading layer for the dashboard, the command line and the library.

A reading goes through these steps, and writes what it finds, assumes or doubts into a `Report`:

    formats/     bytes to a `Book` of sheets, whose cells are text
    contents     which sheet holds what
    layout/      where the table is on its sheet, and each column's role, by `words/` and by its cells
    positions/   where each row is, and whether that makes sense
    amounts      demand, costs and limits; `orders` sums them

`places`, `areas`, `matrix` and `network` each take one kind of input through those steps, the last two with
`trips/`. `problem` puts them together, and `account` tells what became of every row and column.
"""
