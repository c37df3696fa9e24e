"""Any radio presented as a Kenwood TS-2000, for programs that speak only a radio's own CAT."""
