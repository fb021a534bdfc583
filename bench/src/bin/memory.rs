//! Peak heap use. It is a program of its own, since counting slows the allocator.

use bench::jobs::{self, Job};
use bench::{inputs, row, table};
use derivant::Parse;
use languages::{json::Value, lua::Chunk};
use peak_alloc::PeakAlloc;
use peers::consume;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most bytes in use at once, after a first parse has filled the memo.
fn peak(job: Job, text: &str) -> f64 {
    assert!(job(text));
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    job(text);
    (HEAP.peak_usage() - before) as f64
}

fn size(bytes: f64) -> String {
    if bytes < 1e5 { format!("{:.1} kB", bytes / 1e3) } else { format!("{:.1} MB", bytes / 1e6) }
}

fn compare(name: &str, text: &str, jobs: [Job; 3]) {
    let [ours, theirs, recognize] = jobs.map(|job| peak(job, text));
    row([name.into(), size(ours), size(theirs), format!("{:.2}", ours / theirs), size(recognize)]);
}

fn main() {
    let scalings = jobs::scalings();
    table("Peak memory", &["text", "`parse`", "LALRPOP with logos", "ratio", "`recognize`"]);
    for (name, text) in inputs::json() {
        let peer = |text: &str| consume(peers::json::lalrpop_logos::parse(text));
        compare(name, &text, [jobs::json, peer, |text| Value::recognize(text).is_ok()]);
    }
    let lua = scalings.iter().find(|scaling| scaling.name == "Lua").expect("Lua is scaled");
    let peer = |text: &str| consume(peers::lua::lalrpop_logos::parse(text));
    compare("Lua, joined", &lua.texts[0], [jobs::lua, peer, |text| Chunk::recognize(text).is_ok()]);

    table("Memory for ten times the input", &["text", "once", "ten times", "ratio"]);
    for scaling in scalings {
        let [once, tenfold] = scaling.texts.map(|text| peak(scaling.job, &text));
        row([scaling.name.into(), size(once), size(tenfold), format!("{:.1}", tenfold / once)]);
    }
}
