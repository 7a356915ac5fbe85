"""Ice sheets, one process to a file. They are handed their weather, and know no climate."""
