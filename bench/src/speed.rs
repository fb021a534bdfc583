//! Throughput on real files, and the cost of one small call.

use crate::chart::{self, Panel};
use bench::jobs::{self, Job};
use bench::{inputs, row, scores, table};
use derivant::Parse;
use peers::{Contender, consume, contender, race, rejecters};

const IN_ARENA: &str = "derivant, arena";
const LALRPOP: &str = "lalrpop+logos";

/// Each contender's speed in MB/s, after derivant's with boxes and in an arena.
fn speeds(
    [job, in_arena]: [Job; 2],
    peers: Vec<Contender>,
    texts: &[String],
    rounds: usize,
) -> Vec<(&'static str, f64)> {
    let mut all = vec![contender("derivant", job), contender(IN_ARENA, in_arena)];
    all.extend(peers);
    speeds_on_shared_texts(all, texts, rounds)
}

/// Each contender's speed in MB/s, on the texts that all of them accept.
fn speeds_on_shared_texts(
    mut all: Vec<Contender>,
    texts: &[String],
    rounds: usize,
) -> Vec<(&'static str, f64)> {
    let shared: Vec<_> = texts
        .iter()
        .filter(|text| rejecters(&mut all, text).is_empty())
        .collect();
    let megabytes = shared.iter().map(|text| text.len()).sum::<usize>() as f64 / 1e6;
    eprintln!(
        "{} of {} texts, {megabytes:.1} MB, are accepted by all",
        shared.len(),
        texts.len()
    );
    let timings = race(&mut all, &shared, rounds);
    timings
        .iter()
        .map(|timing| (timing.name, megabytes / timing.median.as_secs_f64()))
        .collect()
}

pub fn files() {
    let mut panels = Vec::new();
    let mut add = |title: &str, baseline, speeds| panels.push(Panel::new(title, baseline, speeds));
    for (name, text) in inputs::json() {
        add(
            name,
            LALRPOP,
            speeds(
                [jobs::json, jobs::json_in_arena],
                peers::json::contenders(),
                &[text],
                61,
            ),
        );
    }
    add(
        "Lua",
        LALRPOP,
        speeds(
            [jobs::lua, jobs::lua_in_arena],
            peers::lua::contenders(),
            &inputs::lua(),
            21,
        ),
    );
    let python = speeds(
        [jobs::python, jobs::python_in_arena],
        peers::python::contenders(),
        &inputs::python(),
        5,
    );
    add("Python", "ruff", python);

    let titles = panels.iter().map(|panel| &*panel.title);
    let columns: Vec<&str> = ["parser"].into_iter().chain(titles).collect();
    table(
        "Speed, as a multiple of LALRPOP with logos (for Python, of ruff)",
        &columns,
    );
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in panels.iter().flat_map(|panel| &panel.speeds) {
        names.extend((!names.contains(name)).then_some(name));
    }
    for name in names {
        let cell = |panel: &Panel| {
            panel
                .ratio(name)
                .map_or(String::new(), |r| format!("{r:.2}"))
        };
        row([name.into()].into_iter().chain(panels.iter().map(cell)));
    }
    let absolute = panels
        .iter()
        .map(|panel| format!("{:.0}", panel.speeds[0].1));
    row(["derivant, MB/s".into()].into_iter().chain(absolute));
    let json_mean = |name| {
        let ratios = panels[..3].iter().filter_map(|panel| panel.ratio(name));
        ratios.product::<f64>().cbrt()
    };
    println!(
        "\nThe geometric mean over the three JSON files is {:.2}. In an arena it is {:.2}, \
         or {:.2} of the hand-written parser.",
        json_mean("derivant"),
        json_mean(IN_ARENA),
        json_mean(IN_ARENA) / json_mean("hand-written"),
    );

    let path = inputs::scratch().join("performance.svg");
    std::fs::write(&path, chart::draw(&panels)).expect("the scratch folder is writable");
    eprintln!("the chart is in {}", path.display());
}

/// Prints a table of the speeds, with how the first contender compares to each.
fn compare(title: &str, ours: Contender, others: Vec<Contender>, texts: &[String], rounds: usize) {
    let all = [ours].into_iter().chain(others).collect();
    let speeds = speeds_on_shared_texts(all, texts, rounds);
    let (our_name, our_speed) = speeds[0];
    table(
        title,
        &[
            "parser",
            "MB/s",
            &format!("{our_name}, as a multiple of it"),
        ],
    );
    for (name, speed) in speeds {
        row([
            name.into(),
            format!("{speed:.1}"),
            format!("{:.2}", our_speed / speed),
        ]);
    }
}

pub fn java() {
    compare(
        "Java: every fourth file of `java.base`",
        contender("derivant", jobs::java),
        peers::java::contenders(),
        &inputs::java(),
        7,
    );
}

pub fn sql() {
    compare(
        "SQL: the statements in SQLite's tests, one to a call",
        contender("derivant", jobs::sql),
        peers::sql::contenders(),
        &inputs::sql(),
        21,
    );
}

/// Each peer refuses other files, so each has a table of its own.
pub fn c() {
    let texts = inputs::c();
    for peer in peers::c::contenders() {
        let title = format!("C: the files that {} accepts", peer.0);
        compare(
            &title,
            contender("derivant", jobs::c),
            vec![peer],
            &texts,
            11,
        );
    }
}

pub fn scores() {
    let with_scores = |text: &str| consume(scores::ambiguous::Program::parse(text).ok());
    let twin = |text: &str| consume(scores::twin::Program::parse(text).ok());
    compare(
        "A grammar that is ambiguous on most lines",
        contender("with scores", with_scores),
        vec![contender("its unambiguous twin", twin)],
        &[scores::text(50_000)],
        21,
    );
}

pub fn small() {
    const TEXT: &str = r#"{"id": 42, "tags": ["a", "b"]}"#;
    let mut all = vec![contender("derivant", jobs::json)];
    all.extend(
        peers::json::contenders()
            .into_iter()
            .filter(|(name, _)| *name == LALRPOP),
    );
    let timings = race(&mut all, &vec![TEXT; 1_000_000], 9);
    let [ours, theirs] = [0, 1].map(|at| timings[at].median.as_secs_f64() * 1e3);
    table(
        "A 30-byte JSON text, a million times",
        &["derivant", "LALRPOP with logos", "speed"],
    );
    row([
        format!("{ours:.0} ns"),
        format!("{theirs:.0} ns"),
        format!("{:.2}", theirs / ours),
    ]);
}
