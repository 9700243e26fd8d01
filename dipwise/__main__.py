from dipwise.cli.app import main

main()
