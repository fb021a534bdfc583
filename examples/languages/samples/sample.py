# A shop
def total(sizes, *, name="café"):
    match sizes:
        case [first, *rest] if (n := len(rest)) > 0:
            return first + total(rest)
    return 0
