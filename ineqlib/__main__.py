from ._cli import program

program()
