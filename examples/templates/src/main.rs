//! Renders a template with the members of a JSON object as its variables.

use derivant::{Options, Parse};
use languages::json::Value;
use std::io::Write;
use std::process::ExitCode;
use templates::Template;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [template, data] = &arguments[..] else {
        eprintln!("usage: templates TEMPLATE DATA.json");
        return ExitCode::from(2);
    };
    match render(template, data) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn render(template_path: &str, data_path: &str) -> Result<(), String> {
    let read = |path| std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"));
    let (template, data) = (read(template_path)?, read(data_path)?);

    // Rendering recurses.
    let options = Options::new().max_depth(1000);
    let template = Template::parse_with(&template, &options)
        .map_err(|error| format!("{template_path}:{error}"))?;
    let data =
        Value::parse_with(&data, &options).map_err(|error| format!("{data_path}:{error}"))?;
    let Value::Object(mut variables) = data else {
        return Err(format!("{data_path}: the data must be an object"));
    };
    let text = template.render(&mut variables);
    std::io::stdout()
        .write_all(text.as_bytes())
        .map_err(|error| error.to_string())
}
