"""Tables of stops, from delimited text or a workbook."""
