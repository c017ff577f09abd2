from dvtui.cli import main

main(prog_name="dvtui")
