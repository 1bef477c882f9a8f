//! Expands a struct of representations into a representation.

use proc_macro2::{Literal, TokenStream as Tokens};
use quote::quote;
use syn::ItemStruct;
use syn::ext::IdentExt;

pub(crate) fn derive(item: &ItemStruct, framework: &Tokens) -> syn::Result<Tokens> {
    let fields: Vec<_> = item.fields.iter().filter_map(|field| field.ident.as_ref()).collect();
    if fields.is_empty() || !item.generics.params.is_empty() {
        let message = "expected a struct with named fields and no type parameters";
        return Err(syn::Error::new_spanned(&item.ident, message));
    }
    let types: Vec<_> = item.fields.iter().map(|field| &field.ty).collect();
    let labels = fields.iter().map(|field| field.unraw().to_string());
    let indices: Vec<_> = (0..fields.len()).map(Literal::usize_unsuffixed).collect();
    let (ident, name) = (&item.ident, item.ident.to_string());
    let serde = quote!(#framework::__private::serde);
    let path = serde.to_string();
    Ok(quote! {
        impl #framework::Representation for #ident {
            #framework::__composite!(#name; #(#indices #fields #labels #types),*);

            fn random(space: &Self::Space, rng: &mut #framework::Rng) -> Self {
                Self { #(#fields: #framework::Representation::random(&space.#indices, rng)),* }
            }
        }
        const _: () = {
            #[derive(#serde::Serialize, #serde::Deserialize)]
            #[serde(crate = #path, remote = #name, deny_unknown_fields)]
            struct __Fields { #(#fields: #types),* }

            impl #serde::Serialize for #ident {
                fn serialize<S: #serde::Serializer>(&self, out: S) -> ::std::result::Result<S::Ok, S::Error> {
                    __Fields::serialize(self, out)
                }
            }
            impl<'de> #serde::Deserialize<'de> for #ident {
                fn deserialize<D: #serde::Deserializer<'de>>(input: D) -> ::std::result::Result<Self, D::Error> {
                    __Fields::deserialize(input)
                }
            }
        };
    })
}
