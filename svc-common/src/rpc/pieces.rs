//! Replies in pieces, since gRPC clients accept no message above 4 MiB unless they are told to.

use std::convert::Infallible;

use bytes::{Buf, BufMut, Bytes};
use crepe_proto::Piecewise;
use crepe_proto::v1::piece_service_server::{PieceService, PieceServiceServer};
use crepe_proto::v1::{CallRequest, CallResponse, Failure};
use futures_util::stream::{self, BoxStream, Stream, StreamExt, TryStreamExt};
use tonic::body::Body;
use tonic::client::Grpc;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::server::NamedService;
use tonic::{Request, Response, Status};
use tower_service::Service;

/// Room for a method's name beside its request.
const METHOD_BYTES: usize = 4096;

pub type Pieces<M> = BoxStream<'static, Result<M, Status>>;

/// Sends each of `replies` as one message or more.
pub fn in_pieces<M: Piecewise + Send + 'static>(
    replies: impl Stream<Item = Result<M, Status>> + Send + 'static,
) -> Pieces<M> {
    replies.map_ok(|reply| stream::iter(reply.into_pieces()).map(Ok)).try_flatten().boxed()
}

pub fn one_in_pieces<M: Piecewise + Send + 'static>(reply: M) -> Pieces<M> {
    in_pieces(stream::iter([Ok(reply)]))
}

/// `PieceService` for the calls of one other service. It must be routed with the same role as that service.
pub struct Forwarder<S>(S);

pub fn service_for<S>(service: S, max_request_bytes: usize) -> PieceServiceServer<Forwarder<S>> {
    PieceServiceServer::new(Forwarder(service))
        .max_decoding_message_size(max_request_bytes.saturating_add(METHOD_BYTES))
}

#[tonic::async_trait]
impl<S> PieceService for Forwarder<S>
where
    S: Service<http::Request<Body>, Response = http::Response<Body>, Error = Infallible, Future: Send>,
    S: NamedService + Clone + Send + Sync + 'static,
{
    type CallStream = Pieces<CallResponse>;

    async fn call(&self, request: Request<CallRequest>) -> Result<Response<Self::CallStream>, Status> {
        // The extensions say who the caller is.
        let (_, extensions, CallRequest { method, request, .. }) = request.into_parts();
        let prefix = format!("/{}/", S::NAME);
        let path = (method.parse().ok().filter(|_| method.starts_with(&prefix)))
            .ok_or_else(|| Failure::bad_input(format!("method is not {prefix} and the name of a call")))?;
        let request = Request::from_parts(Default::default(), extensions, request);
        // Generated services are always ready, and a single reply is framed as a stream of one.
        let mut service = Grpc::new(self.0.clone()).max_decoding_message_size(usize::MAX);
        let replies = service.server_streaming(request, path, Verbatim).await?.into_inner();
        let pieces = replies.map_ok(|reply| stream::iter(CallResponse::pieces_of(reply)).map(Ok));
        Ok(Response::new(pieces.try_flatten().boxed()))
    }
}

/// Passes messages on as they are encoded.
struct Verbatim;

impl Codec for Verbatim {
    type Encode = Bytes;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Verbatim {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, message: Bytes, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        buffer.put(message);
        Ok(())
    }
}

impl Decoder for Verbatim {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(buffer.copy_to_bytes(buffer.remaining())))
    }
}
