"""Functions as bare numbers: tables, lists, bit strings and matrices."""
