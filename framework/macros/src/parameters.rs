//! Expands a declared struct or enum into its `Deserialize` and `Param` implementations.

use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::{Fields, ItemEnum, ItemStruct};

use crate::documentation;
use crate::field::Parameter;

pub(crate) fn table(mut item: ItemStruct, framework: &Tokens) -> syn::Result<Tokens> {
    let parameters =
        item.fields.iter_mut().map(Parameter::take).collect::<syn::Result<Vec<_>>>()?;
    let ident = &item.ident;
    let descriptions = parameters.iter().map(|parameter| parameter.description(framework));
    let setters = parameters.iter().filter_map(|parameter| parameter.setter(framework));
    let serde = quote!(#framework::__private::serde);

    // Serde's derive would compile a set of visitors for each plugin, which was half the build time.
    // The table is checked already, so taking its keys one by one is all that is left to do.
    let keys = parameters.iter().map(Parameter::initialiser);
    let default = (!parameters.iter().any(Parameter::is_required)).then(|| {
        quote! {
            impl ::std::default::Default for #ident {
                fn default() -> Self {
                    #framework::__private::defaults()
                }
            }
        }
    });
    Ok(quote! {
        #[derive(::std::clone::Clone)]
        #item
        impl<'de> #serde::Deserialize<'de> for #ident {
            fn deserialize<D: #serde::Deserializer<'de>>(input: D) -> ::std::result::Result<Self, D::Error> {
                #framework::__private::Keys::read(input, |_keys| ::std::result::Result::Ok(Self { #(#keys),* }))
            }
        }
        #default
        impl #ident { #(#setters)* }
        impl #framework::__private::Param for #ident {
            fn shape() -> #framework::__private::Shape {
                #framework::__private::Shape::Table(|| ::std::vec![#(#descriptions),*])
            }
        }
    })
}

pub(crate) fn words(item: &ItemEnum, framework: &Tokens) -> syn::Result<Tokens> {
    if let Some(variant) =
        item.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        return Err(syn::Error::new_spanned(
            variant,
            "a word holds no data; use a plugin kind for that",
        ));
    }
    let words = item.variants.iter().map(|variant| {
        let (word, doc) = (snake_case(&variant.ident.to_string()), documentation(&variant.attrs));
        quote!((#word, #doc))
    });
    let ident = &item.ident;
    let serde = quote!(#framework::__private::serde);
    let path = serde.to_string();
    Ok(quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, #serde::Serialize, #serde::Deserialize)]
        #[serde(crate = #path, rename_all = "snake_case")]
        #item
        impl #framework::__private::Param for #ident {
            fn shape() -> #framework::__private::Shape {
                #framework::__private::Shape::Word(&[#(#words),*])
            }
        }
    })
}

/// Serde's `snake_case` rule for variants.
fn snake_case(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}
