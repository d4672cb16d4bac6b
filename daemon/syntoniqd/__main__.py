from syntoniqd.cli import main

main()
