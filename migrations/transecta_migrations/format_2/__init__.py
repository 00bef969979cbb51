"""The conversions of revision 0002. They import nothing else of Transecta, so later versions cannot change them."""
