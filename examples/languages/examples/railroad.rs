//! Writes a page of railroad diagrams for Lua.
//!
//! `cargo run -p languages --example railroad > lua.html`

fn main() {
    print!("{}", derivant::railroad::<languages::lua::Chunk<'_>>());
}
