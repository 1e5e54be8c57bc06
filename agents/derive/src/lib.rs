//! `#[derive(Keys)]`: a struct's fields as keys of the agents' shared context.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{
    Data, DeriveInput, Error, Expr, Field, Fields, GenericArgument, Lit, LitStr, PathArguments, Result, Type,
    ext::IdentExt,
};

/// A plain field is required and an `Option` is not. `#[keys(accumulate = "source")]` on a `Vec` gathers
/// every value written under that key. Doc comments describe the keys, to the planner too.
#[proc_macro_derive(Keys, attributes(keys))]
pub fn derive_keys(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    syn::parse(input).and_then(|input| expand(&input)).unwrap_or_else(Error::into_compile_error).into()
}

fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let fields = match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => &data.fields,
        _ => return Err(Error::new_spanned(&input.ident, "Keys needs a struct with named fields")),
    };
    let (mut keys, mut reads, mut writes) = (Vec::new(), Vec::new(), Vec::new());
    for field in fields {
        let (ident, doc) = (&field.ident, documentation(field));
        let own_name = ident.as_ref().map(|ident| ident.unraw().to_string()).unwrap_or_default();
        let (name, value_type, required, read) = match (accumulated_key(field)?, inner(&field.ty, "Option")) {
            (Some(key), _) => {
                let item = inner(&field.ty, "Vec")
                    .ok_or_else(|| Error::new_spanned(&field.ty, "a field that accumulates must be a Vec"))?;
                (key.clone(), item, false, quote!(context.gather(#key)))
            }
            (None, Some(item)) => (own_name.clone(), item, false, quote!(context.get(#own_name))),
            (None, None) => (own_name.clone(), &field.ty, true, quote!(context.get(#own_name)?)),
        };
        keys.push(quote!(::candela::__private::Key::of::<#value_type>(#name, #doc, #required)));
        reads.push(quote!(#ident: #read));
        writes.push(if required {
            quote!(context.set(#name, self.#ident);)
        } else {
            quote!(self.#ident.into_iter().for_each(|value| context.set(#name, value));)
        });
    }
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        #[allow(unused_variables)]
        impl #generics ::candela::Keys for #name #arguments #bounds {
            fn keys() -> ::std::vec::Vec<::candela::__private::Key> {
                ::std::vec![#(#keys),*]
            }

            fn read(context: &::candela::__private::Context) -> ::std::option::Option<Self> {
                ::std::option::Option::Some(Self { #(#reads),* })
            }

            fn write(self, context: &mut ::candela::__private::Context) {
                #(#writes)*
            }
        }
    })
}

fn documentation(field: &Field) -> String {
    let lines =
        field.attrs.iter().filter(|attribute| attribute.path().is_ident("doc")).filter_map(
            |attribute| match &attribute.meta.require_name_value().ok()?.value {
                Expr::Lit(syn::ExprLit { lit: Lit::Str(line), .. }) => Some(line.value().trim().to_string()),
                _ => None,
            },
        );
    lines.collect::<Vec<_>>().join(" ")
}

fn accumulated_key(field: &Field) -> Result<Option<String>> {
    let mut key = None;
    for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("keys")) {
        attribute.parse_nested_meta(|setting| {
            if !setting.path.is_ident("accumulate") {
                return Err(setting.error("expected `accumulate = \"key\"`"));
            }
            key = Some(setting.value()?.parse::<LitStr>()?.value());
            Ok(())
        })?;
    }
    Ok(key)
}

/// The `T` of `Wrapper<T>`.
fn inner<'a>(outer: &'a Type, wrapper: &str) -> Option<&'a Type> {
    let Type::Path(path) = outer else { return None };
    let PathArguments::AngleBracketed(generics) =
        &path.path.segments.last().filter(|last| last.ident == wrapper)?.arguments
    else {
        return None;
    };
    match generics.args.first()? {
        GenericArgument::Type(item) => Some(item),
        _ => None,
    }
}
