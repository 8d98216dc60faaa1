"""What is said about a digest or a seed that somebody has pasted or typed."""

from csr_exact.messages.message import Text

DIGEST_LENGTH = Text(
    "digest-length",
    "{term.A_digest} has 64 letters and digits, but this one has {count}. Copy the whole of it.",
)
DIGEST_LETTERS = Text(
    "digest-letters",
    "{term.A_digest} has only the digits 0 to 9 and the letters a to f, but this one has "
    "{letter:quoted}.",
)
NO_NUMBERS = Text("no-numbers", "There are no numbers in {text:quoted}.")
NOT_A_NUMBER = Text(
    "not-a-number",
    "It is not clear what {word:quoted} means among the numbers. Give the numbers alone, as in "
    "7 12 19.",
)
COMMA_IN_NUMBER = Text(
    "comma-in-number",
    "It is not clear whether {word:quoted} is one number or two. Put a space between two "
    "numbers, and nothing inside one.",
)
SOURCES_OF_NUMBERS = Text(
    "sources-of-numbers",
    "The numbers come from {expected:source}, but {given} {given:was/were} given. Put a "
    "semicolon between the numbers of one source and the next.",
)
NOT_A_SIGNATURE = Text(
    "not-a-signature",
    "A drand signature has 96 letters and digits, but this has {count}. Copy the signature, and "
    "not the randomness.",
)
NUMBERS_READ = Text("numbers-read", "{count:number}: {numbers:all}")
OTHER_COUNT = Text(
    "other-count",
    "The plan says {source:quoted}, which sounds like {expected:number}. You gave {given}.",
)
