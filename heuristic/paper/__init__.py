"""The ILS of Lima, Assis and Vivas (2012)."""
