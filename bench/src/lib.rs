//! What the timing program and the memory program share.

pub mod inputs;
pub mod jobs;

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
