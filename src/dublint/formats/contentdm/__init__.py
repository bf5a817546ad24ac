"""CONTENTdm's formats."""
