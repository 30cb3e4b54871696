from livests.cli import main

main(prog_name="livests")
