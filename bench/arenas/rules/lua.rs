//! The rules of the Lua example that name a `Vec` or a `Box`, with references instead.

derivant::grammar! {
    rule Values -> &'src [Expr] { () => &[], "=" Expr+ % "," }

    pub rule Parameters -> (&'src [&'src str], bool) {
        dots:"..."? => (&[], dots),
        Name+ % "," Dots,
    }
    rule Dots -> bool { () => false, "," "..." => true }

    rule Arguments -> &'src [Expr] {
        "(" Expr* % "," ")",
        only:Literal => arena.alloc_extend([only]),
    }

    rule Boxed<T> -> &'src T { T }
}
