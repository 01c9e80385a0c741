"""Where the table is on a sheet, and what each of its columns is for."""
