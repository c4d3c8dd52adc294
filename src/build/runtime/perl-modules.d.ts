/** The package's build imports these as text. */
declare module "*.pl" {
  const text: string;
  export default text;
}
