from recognizer.base.__main__ import main

main()
