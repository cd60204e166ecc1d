// The little of Node.js that driver.js uses, so that tsc needs no package of types.
declare module "fs" {
  export function readFileSync(descriptor: number, encoding: "utf8"): string;
}
declare const process: { versions: { unicode: string } };
