// As much of concat-stream as Piscina's tests use: it is not among Piscina's own dependencies.
const { PassThrough } = require('node:stream');
const { text } = require('node:stream/consumers');

module.exports = (done) => {
  const stream = new PassThrough();
  text(stream).then(done);
  return stream;
};
