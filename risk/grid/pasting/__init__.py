"""Reading a pasted block into the worksheet's columns."""
