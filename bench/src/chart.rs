//! Draws the speeds as bars, in SVG.

/// The speeds of all contenders on one input.
pub struct Panel {
    pub title: String,
    pub speeds: Vec<(&'static str, f64)>,
    baseline: &'static str,
}

impl Panel {
    pub fn new(title: &str, baseline: &'static str, speeds: Vec<(&'static str, f64)>) -> Self {
        Self {
            title: title.into(),
            speeds,
            baseline,
        }
    }

    /// A contender's speed, as a multiple of the baseline's.
    pub fn ratio(&self, name: &str) -> Option<f64> {
        let speed = |name| Some(self.speeds.iter().find(|(own, _)| *own == name)?.1);
        Some(speed(name)? / speed(self.baseline)?)
    }
}

pub fn draw(panels: &[Panel]) -> String {
    const WIDTH: usize = 330;
    const LINE: usize = 18;
    let (mut body, mut top) = (String::new(), 0);
    for shelf in panels.chunks(3) {
        for (column, panel) in shelf.iter().enumerate() {
            let (left, title) = (column * WIDTH + 135, &panel.title);
            let y = top + 24;
            body += &format!("<text x='{left}' y='{y}' font-weight='bold'>{title}, MB/s</text>\n");
            let mut speeds = panel.speeds.clone();
            speeds.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (line, &(name, speed)) in speeds.iter().enumerate() {
                let (y, length) = (top + 34 + line * LINE, 150.0 * speed / speeds[0].1);
                let fill = if name.starts_with("derivant") {
                    "#c2410c"
                } else {
                    "#94a3b8"
                };
                body += &format!(
                    "<g transform='translate({left} {y})'>\
                     <text x='-6' y='11' text-anchor='end'>{name}</text>\
                     <rect width='{length:.0}' height='14' fill='{fill}'/>\
                     <text x='{:.0}' y='11'>{speed:.0}</text></g>\n",
                    length + 4.0
                );
            }
        }
        top += 44
            + LINE
                * shelf
                    .iter()
                    .map(|panel| panel.speeds.len())
                    .max()
                    .unwrap_or(0);
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{top}' font-family='sans-serif' \
         font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n",
        3 * WIDTH
    )
}
