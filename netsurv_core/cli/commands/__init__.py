"""One module a command. The module NAME holds the function NAME_command."""
