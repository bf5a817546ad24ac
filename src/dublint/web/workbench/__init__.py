"""Check and repair: a file is uploaded as a sheet, corrected in a grid, and downloaded again."""
