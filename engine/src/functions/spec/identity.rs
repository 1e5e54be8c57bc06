//! A function's spec as part of the name of its cache folder. Every field is named, so that none can be forgotten.

use super::{
    FunctionSpec,
    lookup::Lookup,
    param::{Items, ParamSpec, ParamType},
};
use crate::functions::{
    identity::{IdText, record},
    web::{Method, Paging},
};

impl IdText for FunctionSpec {
    fn id_text(&self) -> String {
        let Self {
            description,
            label,
            group,
            table,
            hidden,
            url,
            headers,
            records,
            paging,
            command,
            env,
            read,
            params,
            cache,
            timeout,
            method,
            body,
            openapi,
            operation,
            operations: _,
            python,
            interpreter,
            is_one_of_several: _,
        } = self;
        let mut fields = vec![
            ("description", description.id_text()),
            ("label", label.id_text()),
            ("group", group.id_text()),
            ("table", table.id_text()),
            ("hidden", hidden.id_text()),
            ("url", url.id_text()),
            ("headers", headers.id_text()),
            ("records", records.id_text()),
            ("paging", paging.id_text()),
            ("command", command.id_text()),
            ("env", env.id_text()),
            ("read", read.id_text()),
            ("params", params.id_text()),
            ("cache", cache.id_text()),
            ("timeout", timeout.id_text()),
        ];
        for (field, is_set, text) in [
            ("is_post", *method == Some(Method::Post), true.id_text()),
            ("body", body.is_some(), body.id_text()),
            ("openapi", openapi.is_some(), openapi.id_text()),
            ("operation", operation.is_some(), operation.id_text()),
            ("python", python.is_some(), python.id_text()),
            ("interpreter", interpreter.is_some(), interpreter.id_text()),
        ] {
            if is_set {
                fields.push((field, text));
            }
        }
        record("FunctionSpec", &fields)
    }
}

impl IdText for Paging {
    fn id_text(&self) -> String {
        let Self { next, page, offset, start, cursor, param, max_pages, is_in_body: _ } = self;
        let mut fields = vec![
            ("next", next.id_text()),
            ("page", page.id_text()),
            ("start", start.unwrap_or(u64::from(offset.is_none())).to_string()),
            ("cursor", cursor.id_text()),
            ("param", param.id_text()),
            ("max_pages", max_pages.to_string()),
        ];
        if offset.is_some() {
            fields.push(("offset", offset.id_text()));
        }
        record("Paging", &fields)
    }
}

impl IdText for ParamSpec {
    fn id_text(&self) -> String {
        let Self {
            kind,
            items,
            label,
            description,
            default,
            required,
            constant,
            format,
            minimum,
            maximum,
            choices,
            options,
        } = self;
        let fields = [
            ("kind", kind.id_text()),
            ("items", items.id_text()),
            ("label", label.id_text()),
            ("description", description.id_text()),
            ("default", default.id_text()),
            ("required", required.id_text()),
            ("constant", constant.id_text()),
            ("format", format.id_text()),
            ("minimum", minimum.id_text()),
            ("maximum", maximum.id_text()),
            ("choices", choices.id_text()),
            ("options", options.id_text()),
        ];
        record("ParamSpec", &fields)
    }
}

impl IdText for ParamType {
    fn id_text(&self) -> String {
        let name = match self {
            Self::String => "String",
            Self::Integer => "Integer",
            Self::Number => "Number",
            Self::Boolean => "Boolean",
            Self::Date => "Date",
            Self::Array => "Array",
        };
        name.into()
    }
}

impl IdText for Items {
    fn id_text(&self) -> String {
        let Self { kind } = self;
        record("Items", &[("kind", kind.id_text())])
    }
}

impl IdText for Lookup {
    fn id_text(&self) -> String {
        let Self { function, args, value, label, minimum, maximum, enabled } = self;
        let fields = [
            ("function", function.id_text()),
            ("args", args.id_text()),
            ("value", value.id_text()),
            ("label", label.id_text()),
            ("minimum", minimum.id_text()),
            ("maximum", maximum.id_text()),
            ("enabled", enabled.id_text()),
        ];
        record("Lookup", &fields)
    }
}
