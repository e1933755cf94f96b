// Nothing: the time that Node itself takes.
