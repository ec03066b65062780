// The records and the task of examples/pool.mjs: an order goes to a worker, and an invoice comes back.
const PRODUCTS = ['Notebook, A5', 'Fountain pen', 'Ink, 50 ml', 'Desk lamp', 'Café crème, 250 g'];
const PLACES = [
  ['Lisbon', 'PT', 23],
  ['Zürich', 'CH', 8],
  ['Osaka', 'JP', 10],
];

export function makeOrder(id) {
  const [city, country, taxPercent] = PLACES[id % PLACES.length];
  return {
    id,
    placed: new Date(1.75e12 + 1000 * id),
    customer: {
      email: `customer${id % 9973}@example.com`,
      member: id % 4 === 0,
      address: { city, country, taxPercent },
    },
    lines: Array.from({ length: 1 + (id % 4) }, (_, line) => ({
      product: PRODUCTS[(id + line) % PRODUCTS.length],
      quantity: 1 + ((id + line) % 3),
      cents: 199 + ((id * 31 + line) % 5000),
    })),
  };
}

export default function invoice({ id, placed, customer, lines }) {
  const net = lines.reduce((sum, { quantity, cents }) => sum + quantity * cents, 0);
  const discount = customer.member ? Math.round(net / 10) : 0;
  const tax = Math.round(((net - discount) * customer.address.taxPercent) / 100);
  return {
    order: id,
    to: customer.email,
    due: placed.getTime() + 30 * 86_400_000,
    amounts: { net, discount, tax, total: net - discount + tax },
  };
}
