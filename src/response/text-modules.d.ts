/** Files from templates/ are compiled in as strings. */
declare module "*.html" {
  const text: string;
  export default text;
}
