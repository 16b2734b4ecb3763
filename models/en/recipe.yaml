base: default
words: [go, stop, left, right, up, down, yes, no,
        zero, one, two, three, four, five, six, seven, eight, nine]
default_words: [go, stop, left, right, up, down, yes, no]
