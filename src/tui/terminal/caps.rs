//! What a terminal can show, and the plainer forms for one that shows little.

use ratatui::buffer::Buffer;
use ratatui::style::Color;
use rustix::termios::{InputModes, tcgetattr};
use unicode_width::UnicodeWidthStr;

/// The caps say what a terminal can show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TerminalCaps {
    pub colours: Colours,
    pub unicode: bool,
}

/// `Colours` says how many colours a terminal has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colours {
    None,
    Sixteen,
    Indexed,
}

impl TerminalCaps {
    pub fn of_terminal() -> Self {
        let line_is_utf8 =
            tcgetattr(std::io::stdout()).is_ok_and(|modes| modes.input_modes.contains(InputModes::IUTF8));
        Self::from_environment(|name| std::env::var(name).ok(), line_is_utf8)
    }

    /// `line_is_utf8` decides where no locale is set at all, as in many containers.
    fn from_environment(variable: impl Fn(&str) -> Option<String>, line_is_utf8: bool) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty()).map(|v| v.to_lowercase());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let terminal = set("TERM").unwrap_or_default();
        let rich = ["256color", "direct", "kitty", "alacritty", "foot", "wezterm", "ghostty"];
        let colours = if set("NO_COLOR").is_some() || terminal == "dumb" || terminal.starts_with("vt") {
            Colours::None
        } else if set("COLORTERM").is_some() || rich.iter().any(|name| terminal.contains(name)) {
            Colours::Indexed
        } else {
            Colours::Sixteen
        };
        Self { colours, unicode: locale.map_or(line_is_utf8, |name| name.replace('-', "").contains("utf8")) }
    }

    /// The names of keys have their arrows spelt out, since `<` would be taken for another key.
    pub fn spell_arrows(self, keys: &str) -> String {
        if self.unicode {
            return keys.into();
        }
        keys.replace('←', "Left").replace('→', "Right").replace('↑', "Up").replace('↓', "Down")
    }

    /// Takes out of a finished screen all that this terminal cannot show.
    pub fn simplify(self, screen: &mut Buffer) {
        let mut after_wide = false;
        for cell in &mut screen.content {
            if self.colours == Colours::None {
                (cell.fg, cell.bg) = (Color::Reset, Color::Reset);
            }
            let wide = cell.symbol().width() > 1;
            if cell.symbol().contains(char::is_control) || (after_wide && !self.unicode) {
                cell.set_char('?');
            } else if !self.unicode && !cell.symbol().is_ascii() {
                let plain = cell.symbol().chars().next().map_or('?', in_ascii);
                cell.set_char(plain);
            }
            after_wide = wide;
        }
    }
}

fn in_ascii(glyph: char) -> char {
    const FORMS: [(&str, char); 16] = [
        ("─–—", '-'),
        ("│┃", '|'),
        ("╭╮╰╯┌┐└┘├┤┬┴┼", '+'),
        ("█", '#'),
        ("▄▀━", '='),
        ("·░", '.'),
        ("…", '~'),
        ("×", 'x'),
        ("²", '2'),
        ("°", 'd'),
        ("±", '~'),
        ("•●", '*'),
        ("←◂", '<'),
        ("→▸", '>'),
        ("↑", '^'),
        ("↓", 'v'),
    ];
    let form = FORMS.iter().find(|(glyphs, _)| glyphs.contains(glyph));
    form.map_or(if glyph.is_ascii() { glyph } else { '?' }, |&(_, plain)| plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn caps(environment: &[(&str, &str)]) -> TerminalCaps {
        let variable = |name: &str| environment.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into());
        TerminalCaps::from_environment(variable, true)
    }

    #[test]
    fn the_environment_decides_the_colours() {
        assert_eq!(caps(&[("TERM", "xterm-256color")]).colours, Colours::Indexed);
        assert_eq!(caps(&[("TERM", "xterm-256color"), ("NO_COLOR", "")]).colours, Colours::Indexed);
        assert_eq!(caps(&[("TERM", "xterm-256color"), ("NO_COLOR", "1")]).colours, Colours::None);
        assert_eq!(caps(&[("TERM", "linux")]).colours, Colours::Sixteen);
        assert_eq!(caps(&[("TERM", "vt220")]).colours, Colours::None);
    }

    #[test]
    fn the_strongest_locale_variable_decides_the_glyphs() {
        assert!(caps(&[("LANG", "de_DE.utf8")]).unicode);
        assert!(!caps(&[("LANG", "en_GB.UTF-8"), ("LC_ALL", "C")]).unicode);
        assert!(!caps(&[("LANG", "de_DE.ISO-8859-1")]).unicode);
    }

    #[test]
    fn ascii_keeps_the_columns_of_wide_names() {
        let mut screen = Buffer::with_lines(["│鞋a m²│"]);
        TerminalCaps { colours: Colours::None, unicode: false }.simplify(&mut screen);
        assert_eq!(screen, Buffer::with_lines(["|??a m2|"]));
    }
}
