//! Joining WGSL snippets and constants into the source of one shader.

use super::Snippet;

/// A builder for the WGSL source of one shader.
#[derive(Debug)]
pub(crate) struct Wgsl {
    snippets: Vec<Snippet>,
    constants: String,
    code: String,
}

impl Wgsl {
    pub fn new(snippets: Vec<Snippet>) -> Self {
        let code = snippets.iter().flat_map(|snippet| snippet.code()).flat_map(|line| [line, "\n"]);
        Self { constants: String::new(), code: code.collect(), snippets }
    }

    /// Declares each offered constant that a snippet lists under `Needs:`, and ignores the rest.
    pub fn constants<T: Constant>(
        mut self,
        offered: impl IntoIterator<Item = (&'static str, T)>,
    ) -> Self {
        let needs: Vec<&str> = self.snippets.iter().flat_map(|snippet| snippet.needs()).collect();
        for (name, value) in offered.into_iter().filter(|(name, _)| needs.contains(name)) {
            self.constants += &format!("const {name} = {};\n", value.literal());
        }
        self
    }

    /// Declares flags as constants, and applies them as [conditions](Self::conditions).
    pub fn flags(self, flags: &[(&'static str, bool)]) -> Self {
        self.conditions(flags).constants(flags.iter().copied())
    }

    /// Removes each line that starts with an `@if(FLAG)` or `@if(!FLAG)` whose condition is false.
    /// Removing such lines saves the compile time that an `if FLAG` would still cost.
    pub fn conditions(self, flags: &[(&'static str, bool)]) -> Self {
        let kept = |line: &str| -> String {
            let decided = || {
                let (condition, rest) = line.trim_start().strip_prefix("@if(")?.split_once(") ")?;
                let name = condition.trim_start_matches('!');
                let (_, value) = flags.iter().find(|flag| flag.0 == name)?;
                Some(if *value == (name == condition) { rest } else { "" })
            };
            decided().unwrap_or(line).to_owned()
        };
        Self { code: self.code.split_inclusive('\n').map(kept).collect(), ..self }
    }

    /// Replaces a placeholder with `text`, for things that a constant cannot express, such as a
    /// storage texture's format.
    pub fn replace(self, placeholder: &str, text: &str) -> Self {
        Self { code: self.code.replace(placeholder, text), ..self }
    }

    /// Repeats each line that contains `placeholder` `count` times, replacing the placeholder with
    /// 0, 1, 2 and so on.
    pub fn repeat(self, placeholder: &str, count: u32) -> Self {
        let copies = |line: &str| -> String {
            let count = if line.contains(placeholder) { count } else { 1 };
            (0..count).map(|number| line.replace(placeholder, &number.to_string())).collect()
        };
        Self { code: self.code.split_inclusive('\n').map(copies).collect(), ..self }
    }

    pub fn finish(self) -> String {
        self.constants + &self.code
    }
}

/// A value that can be written as a typed WGSL literal.
pub(crate) trait Constant {
    fn literal(&self) -> String;
}

impl Constant for bool {
    fn literal(&self) -> String {
        self.to_string()
    }
}

impl Constant for u32 {
    fn literal(&self) -> String {
        format!("{self}u")
    }
}

impl Constant for i32 {
    fn literal(&self) -> String {
        format!("{self}i")
    }
}

impl Constant for [u32; 4] {
    fn literal(&self) -> String {
        format!("vec4u({})", self.map(|value| value.literal()).join(", "))
    }
}

impl Constant for [f64; 4] {
    fn literal(&self) -> String {
        format!("vec4f({})", self.map(|value| format!("{value:e}")).join(", "))
    }
}
