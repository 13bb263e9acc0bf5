from revexact.cli.main import main

main()
