//! Reads the text maps of the Moving AI benchmarks.

use super::raster::Bitmap;
use super::{Fault, lines};

pub(crate) fn read(text: &str) -> Result<Bitmap, Fault> {
    let mut width = None;
    let mut height = None;
    let mut rows = 0;
    let mut pixels = Vec::new();
    for (line, at) in lines(text)
        .map(|(line, at)| (line.trim(), at))
        .filter(|(line, _)| !line.is_empty())
    {
        let mut words = line.split_whitespace();
        let first = words
            .next()
            .filter(|_| rows == 0)
            .unwrap_or_default()
            .to_ascii_lowercase();
        let mut size = || {
            let fault = || {
                Fault::new(
                    format!("the {first} is not a whole number"),
                    format!("write `{first} 64`"),
                )
            };
            words
                .next()
                .and_then(|word| word.parse::<usize>().ok())
                .ok_or_else(|| fault().at(at.clone()))
        };
        match first.as_str() {
            "type" | "map" => {}
            "width" => width = Some(size()?),
            "height" => height = Some(size()?),
            _ => {
                let hint = "`.`, `G` and `S` are floor; `@`, `O`, `T`, `W` and `#` are not";
                for c in line.chars() {
                    pixels.push(match c.to_ascii_uppercase() {
                        '.' | 'G' | 'S' => true,
                        '@' | 'O' | 'T' | 'W' | '#' => false,
                        _ => {
                            return Err(Fault::new(
                                format!("`{c}` is not a cell of a grid map"),
                                hint,
                            )
                            .at(at));
                        }
                    });
                }
                let width = *width.get_or_insert(line.len());
                if line.len() != width {
                    let message = format!(
                        "this row has {} cells, but the map is {width} wide",
                        line.len()
                    );
                    return Err(
                        Fault::new(message, "every row needs the same number of cells").at(at),
                    );
                }
                rows += 1;
            }
        }
    }
    match height {
        _ if rows == 0 => Err(Fault::new(
            "it holds no rows",
            "draw the map with `.` for floor and `@` for walls",
        )),
        Some(height) if height != rows => Err(Fault::new(
            format!("its height is {height}, but it has {rows} rows"),
            "it may be cut off",
        )),
        _ => Ok(Bitmap {
            width: pixels.len() / rows,
            height: rows,
            pixels,
        }),
    }
}
