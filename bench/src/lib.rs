//! What the timing program and the memory program share.

pub mod damage;
pub mod inputs;
pub mod jobs;
pub mod scores;

/// Prints the head of a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len())
    );
}

/// Prints a row of a Markdown table.
pub fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// The value that `share` of the others are not above.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// The seconds that `run` takes, with dropping its result.
pub fn seconds<T>(run: impl FnOnce() -> T) -> f64 {
    let start = std::time::Instant::now();
    drop(std::hint::black_box(run()));
    start.elapsed().as_secs_f64()
}

/// The seconds that `run` takes, without dropping its result.
pub fn without_drop<T>(run: impl FnOnce() -> T) -> f64 {
    let mut kept = None;
    let time = seconds(|| kept = Some(run()));
    drop(std::hint::black_box(kept));
    time
}

/// The median of each, taken in turns.
pub fn medians<const N: usize>(rounds: usize, runs: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let all: Vec<[f64; N]> = (0..rounds).map(|_| runs.map(|run| run())).collect();
    std::array::from_fn(|at| {
        quantile(
            &mut all.iter().map(|round| round[at]).collect::<Vec<_>>(),
            0.5,
        )
    })
}
