from fatiguedb.cli import main

main()
