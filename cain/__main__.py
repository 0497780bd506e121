from cain._cli import main

main()
