//! The JSON, Lua and Python examples, with their trees in an arena. `build.rs` writes them from the
//! examples' own text.

pub mod json {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}

pub mod lua {
    use derivant::Scanner;
    include!(concat!(env!("OUT_DIR"), "/lua.rs"));
}

pub mod python {
    include!(concat!(env!("OUT_DIR"), "/python.rs"));
}
