//! One field of a declared table: its `#[param]` settings, its description and its setter.

use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::ext::IdentExt;
use syn::{
    Expr, ExprLit, Field, GenericArgument, Ident, Lit, LitStr, PathArguments, Type, UnOp,
    Visibility,
};

use crate::{documentation, ungrouped};

pub(crate) struct Parameter {
    ident: Ident,
    ty: Type,
    doc: String,
    visibility: Visibility,
    default: Option<String>,
    bounds: Vec<(Ident, Expr)>,
    non_empty: bool,
    /// The calls that declare how it is tuned, and whether it is neutral.
    marks: Vec<Tokens>,
}

impl Parameter {
    /// Reads `field`, and leaves it private and without its `#[param]`.
    pub(crate) fn take(field: &mut Field) -> syn::Result<Self> {
        let mut parameter = Self {
            ident: field
                .ident
                .clone()
                .ok_or_else(|| syn::Error::new_spanned(&*field, "a recipe key needs a name"))?,
            ty: field.ty.clone(),
            doc: documentation(&field.attrs),
            visibility: field.vis.clone(),
            default: None,
            bounds: Vec::new(),
            non_empty: false,
            marks: Vec::new(),
        };
        if matches!(field.vis, Visibility::Public(_)) {
            field.vis = syn::parse_quote!(pub(crate));
        }
        for attribute in field.attrs.extract_if(.., |attribute| attribute.path().is_ident("param"))
        {
            attribute.parse_nested_meta(|setting| {
                let name = setting.path.require_ident()?;
                match name.to_string().as_str() {
                    "default" => parameter.default = Some(as_toml(&setting.value()?.parse()?)?),
                    "toml" => parameter.default = Some(setting.value()?.parse::<LitStr>()?.value()),
                    "min" | "max" | "above" | "below" => {
                        parameter.bounds.push((name.clone(), setting.value()?.parse()?));
                    }
                    "non_empty" => parameter.non_empty = true,
                    "tune" if setting.input.peek(syn::Token![=]) => {
                        let [from, to] = ends(&setting.value()?.parse()?)?;
                        parameter.marks.push(quote!(.tune_between((#from) as f64, (#to) as f64)));
                    }
                    "tune" => parameter.marks.push(quote!(.tune())),
                    "log" => parameter.marks.push(quote!(.log())),
                    "neutral" => parameter.marks.push(quote!(.neutral())),
                    _ => {
                        return Err(setting.error(
                            "expected default, toml, min, max, above, below, non_empty, neutral, tune or log",
                        ));
                    }
                }
                Ok(())
            })?;
        }
        Ok(parameter)
    }

    pub(crate) fn is_required(&self) -> bool {
        self.default.is_none() && argument_of("Option", &self.ty).is_none()
    }

    /// The field within a struct expression, taken from `_keys`.
    pub(crate) fn initialiser(&self) -> Tokens {
        let (ident, name) = (&self.ident, self.ident.unraw().to_string());
        quote!(#ident: _keys.take(#name)?)
    }

    /// An expression for the field's run-time description.
    pub(crate) fn description(&self, framework: &Tokens) -> Tokens {
        let Self { ty, doc, non_empty, marks, .. } = self;
        let name = self.ident.unraw().to_string();
        let default = self.default.iter();
        let bounds = self.bounds.iter().map(|(bound, value)| quote!(.#bound((#value) as f64)));
        quote! {
            #framework::__private::FieldDeclaration::new::<#ty>(#name, #doc, #non_empty)
                #(.default(#default))* #(#bounds)* #(#marks)* .finish()
        }
    }

    pub(crate) fn setter(&self, framework: &Tokens) -> Option<Tokens> {
        let Self { ident, doc, visibility: Visibility::Public(_), .. } = self else { return None };
        let optional = argument_of("Option", &self.ty);
        let ty = optional.unwrap_or(&self.ty);
        let (ty, mut value) = match argument_of("Slot", ty) {
            Some(kind) => {
                let key = ident.unraw().to_string();
                let old = match optional {
                    Some(_) => quote!(self.#ident.as_ref()),
                    None => quote!(::std::option::Option::Some(&self.#ident)),
                };
                (
                    quote!(impl #framework::Spec<#kind>),
                    quote!(#framework::__private::replacing(#old, #key, value)),
                )
            }
            None => (quote!(#ty), quote!(value)),
        };
        if optional.is_some() {
            value = quote!(::std::option::Option::Some(#value));
        }
        Some(if self.bounds.is_empty() && !self.non_empty {
            quote! {
                #[doc = #doc]
                #[must_use]
                pub fn #ident(mut self, value: #ty) -> Self {
                    self.#ident = #value;
                    self
                }
            }
        } else {
            let description = self.description(framework);
            // Without bounds only the length matters, and the items need not be serialisable.
            let checked = if self.bounds.is_empty() {
                quote!(::std::vec![true; value.len()])
            } else {
                quote!(value)
            };
            quote! {
                #[doc = #doc]
                pub fn #ident(mut self, value: #ty) -> #framework::Result<Self> {
                    #framework::__private::check_bounds(&#description, &#checked)?;
                    self.#ident = #value;
                    ::std::result::Result::Ok(self)
                }
            }
        })
    }
}

/// The ends of a range written `[from, to]`.
fn ends(range: &Expr) -> syn::Result<[Expr; 2]> {
    match ungrouped(range) {
        Expr::Array(ends) if ends.elems.len() == 2 => Ok([0, 1].map(|end| ends.elems[end].clone())),
        other => Err(syn::Error::new_spanned(other, "expected two ends, such as [10, 400]")),
    }
}

fn as_toml(expression: &Expr) -> syn::Result<String> {
    match ungrouped(expression) {
        Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) => Ok(number.base10_digits().to_owned()),
        Expr::Lit(ExprLit { lit: Lit::Float(number), .. }) => Ok(number.base10_digits().to_owned()),
        Expr::Lit(ExprLit { lit: Lit::Bool(truth), .. }) => Ok(truth.value.to_string()),
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Ok(format!("{:?}", text.value())),
        Expr::Unary(negated) if matches!(negated.op, UnOp::Neg(_)) => {
            Ok(format!("-{}", as_toml(&negated.expr)?))
        }
        other => Err(syn::Error::new_spanned(
            other,
            "expected a literal; for anything else use `toml = \"...\"`",
        )),
    }
}

/// The `T` of a type written `wrapper<T>`.
fn argument_of<'a>(wrapper: &str, ty: &'a Type) -> Option<&'a Type> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last().filter(|segment| segment.ident == wrapper)?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(inner) => Some(inner),
        _ => None,
    }
}
