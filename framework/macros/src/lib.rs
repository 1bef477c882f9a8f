//! The attributes that declare heurikit plugins and their parameters. One declaration yields the
//! deserialiser, the registry entry, the defaults and ranges, and the reference documentation.

mod field;
mod parameters;
mod representation;

use proc_macro::TokenStream;
use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::TokenStream as Tokens;
use quote::{format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{
    Attribute, Expr, ExprLit, Item, ItemStruct, Lit, LitStr, Path, Token, parse_macro_input,
};

/// Registers a struct as a plugin: `#[plugin(kind::Operator, "swap")]`.
///
/// The struct's doc comment is the plugin's description and its fields are the recipe keys, as
/// with [`macro@parameters`]. The struct must implement `Spec` for the kind, which it does by
/// itself when it implements the kind's trait (`Operator`, `Problem` and so on).
///
/// A built-in plugin gives way to yours of the same kind and name. Two of yours cannot share one.
#[proc_macro_attribute]
pub fn plugin(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let arguments = parse_macro_input!(arguments as PluginArguments);
    let item = parse_macro_input!(item as ItemStruct);
    register(&arguments, item).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Declares a table of recipe keys (on a struct) or a choice of words (on an enum of unit
/// variants, spelt in snake case), for use as a field of a plugin. It derives `Clone`.
///
/// A field may carry `#[param(...)]` with:
///
/// | Setting | Meaning |
/// |---|---|
/// | `default = 0.9` | a number, boolean or string; a string also names a plugin or a word |
/// | `toml = "{ type = 'order', probability = 0.9 }"` | any other default, as a TOML value |
/// | `min`, `max`, `above`, `below` | bounds on a number, or on each number of a list |
/// | `non_empty` | a list needs at least one item |
/// | `neutral` | the key cannot change an answer, so it may change when a run goes on |
/// | `tune = [10, 400]`, `log` | the range that is worth tuning a number over, and its scale |
/// | `tune` | tune over the words or plugins that fit, or over a decade around the recipe's number |
///
/// A field without a default is required, unless it is an `Option`. A `pub` field becomes a
/// private one with a public setter of the same name, which returns a `Result` if the field has
/// bounds. `Default` is implemented when no field is required.
#[proc_macro_attribute]
pub fn parameters(arguments: TokenStream, item: TokenStream) -> TokenStream {
    parse_macro_input!(arguments as syn::parse::Nothing);
    let declared = match parse_macro_input!(item as Item) {
        Item::Struct(item) => parameters::table(item, &framework()),
        Item::Enum(item) => parameters::words(&item, &framework()),
        other => Err(syn::Error::new_spanned(other, "expected a struct or an enum")),
    };
    declared.unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Makes a struct whose fields are representations a representation itself, with a part for each
/// field. Its space is the tuple of the fields' spaces, in their order.
///
/// The struct has to be `Clone`. This also implements `Serialize` and `Deserialize`, as an object
/// with the fields' names.
#[proc_macro_derive(Representation)]
pub fn representation(item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as ItemStruct);
    representation::derive(&item, &framework())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

struct PluginArguments {
    kind: Path,
    name: LitStr,
}

impl Parse for PluginArguments {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let kind = input.parse()?;
        input.parse::<Token![,]>()?;
        Ok(Self { kind, name: input.parse()? })
    }
}

fn register(
    PluginArguments { kind, name }: &PluginArguments,
    item: ItemStruct,
) -> syn::Result<Tokens> {
    let framework = framework();
    let ident = item.ident.clone();
    let doc = documentation(&item.attrs);
    // One typetag trait serves every kind, so its tag holds the kind as well as the name.
    let kind_name =
        kind.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
    let is_built_in = is_built_in();
    let tag = format!("{kind_name}/{}{}", name.value(), if is_built_in { "/built-in" } else { "" });
    let table = parameters::table(item, &framework)?;
    Ok(quote! {
        #table
        const _: () = {
            use #framework::__private::{Erased, Registered, inventory, register, typetag};
            #[typetag::deserialize(name = #tag)]
            impl Registered for #ident {
                fn erase(self: ::std::boxed::Box<Self>) -> Erased {
                    Erased::new::<#kind>(*self)
                }
            }
            inventory::submit!(register::<#kind, #ident>(#name, #tag, #doc, ::std::module_path!(), #is_built_in));
        };
    })
}

/// Whether the calling crate is one of heurikit's own. A user's may be named as they are, but it
/// depends on the facade and not on the framework.
fn is_built_in() -> bool {
    std::env::var("CARGO_CRATE_NAME").is_ok_and(|name| name.starts_with("heurikit_"))
        && crate_name("heurikit-framework").is_ok()
}

/// The path of the framework in the calling crate, which names either it or the facade.
fn framework() -> Tokens {
    let name = match crate_name("heurikit-framework").or_else(|_| crate_name("heurikit")) {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        Ok(FoundCrate::Itself) => format_ident!("heurikit_framework"),
        Err(_) => format_ident!("heurikit"),
    };
    quote!(::#name)
}

/// The text of the doc comments among `attributes`.
fn documentation(attributes: &[Attribute]) -> String {
    let line =
        |attribute: &Attribute| match ungrouped(&attribute.meta.require_name_value().ok()?.value) {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
            _ => None,
        };
    let docs = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    docs.filter_map(line).collect::<Vec<_>>().join("\n")
}

/// Looks through the invisible group that `macro_rules` puts around a fragment.
fn ungrouped(expression: &Expr) -> &Expr {
    match expression {
        Expr::Group(group) => ungrouped(&group.expr),
        other => other,
    }
}
