//! The functions, by their definitions.

use twig_parser::syntax::Expr;

use super::{Focus, Value, nodes, truth};

impl Focus<'_> {
    pub(super) fn call(self, name: &str, arguments: &[Expr]) -> Vec<Value> {
        let values: Vec<_> = arguments.iter().map(|argument| self.eval(argument)).collect();
        let first = values.first().cloned().unwrap_or(vec![self.item.clone()]);
        let text = |at: usize| self.string(values.get(at).unwrap_or(&first).first());
        let number = |at: usize| values.get(at).map_or(f64::INFINITY, |value| self.number(value.first()));
        let (texts, numbers) =
            (first.iter().map(|one| self.string(Some(one))), first.iter().map(|one| self.number(Some(one))));
        let item = || nodes(&first).first().map(|&node| &self.tree.items[node]);
        let in_window = |at: &u32| (number(1)..number(1) + number(2)).contains(&f64::from(*at));
        let each =
            |function: fn(f64) -> f64| numbers.clone().take(1).map(function).map(Value::Number).collect();
        let extreme = |pick: fn(f64, f64) -> f64| {
            let best =
                numbers.clone().reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) });
            Vec::from_iter(best.map(Value::Number))
        };
        vec![match name {
            "true" | "false" => Value::Boolean(name == "true"),
            "not" | "boolean" => Value::Boolean(truth(&first) != (name == "not")),
            "exists" | "empty" => Value::Boolean(first.is_empty() == (name == "empty")),
            "contains" => Value::Boolean(text(0).contains(&text(1))),
            "starts-with" => Value::Boolean(text(0).starts_with(&text(1))),
            "ends-with" => Value::Boolean(text(0).ends_with(&text(1))),
            "position" => Value::Number(self.position as f64),
            "last" => Value::Number(self.last as f64),
            "count" => Value::Number(first.len() as f64),
            "number" => Value::Number(self.number(first.first())),
            "sum" => Value::Number(numbers.sum()),
            "string-length" => Value::Number(text(0).chars().count() as f64),
            "string" => Value::Text(text(0)),
            "concat" | "||" => Value::Text((0..values.len()).map(text).collect()),
            "string-join" => Value::Text(texts.collect::<Vec<_>>().join(&text(1))),
            "upper-case" => Value::Text(text(0).to_uppercase()),
            "substring" => Value::Text(
                text(0).chars().zip(1..).filter(|(_, at)| in_window(at)).map(|(c, _)| c).collect(),
            ),
            "substring-before" => Value::Text(text(0).split_once(&text(1)).unwrap_or_default().0.into()),
            "substring-after" => Value::Text(text(0).split_once(&text(1)).unwrap_or_default().1.into()),
            "normalize-space" => Value::Text(text(0).split_whitespace().collect::<Vec<_>>().join(" ")),
            "local-name" => Value::Text(item().map_or("", |item| item.local).into()),
            "namespace-uri" => Value::Text(item().map_or("", |item| item.namespace).into()),
            "root" => return first.first().map(|_| Value::Node(0)).into_iter().collect(),
            "abs" => return each(f64::abs),
            "floor" => return each(f64::floor),
            "round" => return each(|number| (number + 0.5).floor()),
            "min" => return extreme(f64::min),
            "max" => return extreme(f64::max),
            "avg" if first.is_empty() => return first,
            "avg" => Value::Number(numbers.sum::<f64>() / first.len() as f64),
            "data" => return texts.map(Value::Text).collect(),
            "reverse" => return first.into_iter().rev().collect(),
            "subsequence" => {
                return first
                    .iter()
                    .zip(1..)
                    .filter(|(_, at)| in_window(at))
                    .map(|(one, _)| one.clone())
                    .collect();
            }
            "distinct-values" => {
                let texts: Vec<_> = texts.collect();
                let is_new = |at: &usize| !texts[..*at].contains(&texts[*at]);
                return (0..texts.len()).filter(is_new).map(|at| Value::Text(texts[at].clone())).collect();
            }
            _ => panic!("no function {name}"),
        }]
    }
}
