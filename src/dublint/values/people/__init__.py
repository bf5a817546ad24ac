"""Reading the values of name fields: one person or several, in which order, and with what else beside."""
