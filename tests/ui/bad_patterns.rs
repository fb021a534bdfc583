derivant::grammar! {
    token Unclosed = r"[a-z";
    token Anchored = r"^a";
    token Lazy = r"a.*?b+";
    token Empty = r"[0-9]*";
    token Nothing = r"[a-z]+" & r"[0-9]+";
    skip r"\s*";
    struct S = Unclosed Anchored Lazy Empty Nothing;
}

fn main() {}
