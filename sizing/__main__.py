from sizing.cli import main

main()
